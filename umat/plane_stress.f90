! One strain increment under plane stress: the solid, with the E33 that makes S33 zero.
module critplane_plane_stress
  use critplane_kinds, only: dp
  use critplane_model, only: model_t
  use critplane_state, only: state_t
  use critplane_update, only: update, elastic_stiffness
  implicit none
  private
  public :: update_plane_stress, condense

contains

  ! As `update`, but strain_step(3) is not read. Newton's method on E33, kept inside a bracket.
  pure subroutine update_plane_stress(model, old_stress, old, strain_step, new_stress, new, &
                                      tangent, converged)
    type(model_t), intent(in) :: model
    real(dp), intent(in) :: old_stress(6), strain_step(6)
    type(state_t), intent(in) :: old
    real(dp), intent(out) :: new_stress(6), tangent(6, 6)
    type(state_t), intent(inout) :: new
    logical, intent(out) :: converged
    integer, parameter :: most_iterations = 200, free_iterations = 10
    real(dp), parameter :: tolerance = 1.0e-12_dp
    real(dp) :: step(6), elastic(6, 6), low, high, next, allowed
    integer :: iteration
    logical :: bracketed

    elastic = elastic_stiffness(model)
    step = strain_step
    ! A change of Poisson's ratio with temperature leaves some S33 in the old stress.
    step(3) = -elastic(3, 1) / elastic(3, 3) * (step(1) + step(2)) - old_stress(3) / elastic(3, 3)
    allowed = tolerance * (model%y0 + sum(abs(old_stress)) + elastic(3, 3) * sum(abs(step)))
    low = -huge(low)
    high = huge(high)
    do iteration = 1, most_iterations
      call update(model, old_stress, old, step, new_stress, new, tangent, converged)
      if (.not. converged) return
      if (abs(new_stress(3)) <= allowed .and. abs(tangent(3, 3)) > 0) then
        new_stress(3) = 0
        call condense(tangent)
        return
      end if
      if (new_stress(3) > 0) then
        high = step(3)
      else
        low = step(3)
      end if
      ! Only a softening material is more compliant than its bulk modulus; the floor keeps the sign.
      next = step(3) - new_stress(3) / max(tangent(3, 3), model%bulk_modulus / 10)
      bracketed = low > -huge(low) .and. high < huge(high)
      if (bracketed .and. (next <= low .or. next >= high .or. iteration > free_iterations)) then
        next = (low + high) / 2
      end if
      step(3) = next
    end do
    converged = .false.
  end subroutine update_plane_stress

  ! Eliminate E33 from a stiffness by the condition dS33 = 0.
  pure subroutine condense(tangent)
    real(dp), intent(inout) :: tangent(6, 6)
    real(dp) :: thickness_column(6)
    integer :: j

    thickness_column = tangent(:, 3) / tangent(3, 3)
    do j = 1, 6
      tangent(:, j) = tangent(:, j) - thickness_column * tangent(3, j)
    end do
  end subroutine condense

end module critplane_plane_stress
