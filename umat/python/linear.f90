! The small linear system of mixed control.
module critplane_linear
  use critplane_kinds, only: dp
  implicit none
  private
  public :: solve

contains

  ! Solve in place, by elimination. Column i of `equations` is equation i, a row of a stiffness,
  ! whose diagonal dominates enough to need no pivoting.
  pure subroutine solve(n, equations, x, solved)
    integer, intent(in) :: n
    real(dp), intent(inout) :: equations(6, 6), x(6)
    logical, intent(out) :: solved
    real(dp) :: factor
    integer :: i, j

    solved = .false.
    do j = 1, n
      if (.not. abs(equations(j, j)) > tiny(factor)) return
      equations(j, j) = 1 / equations(j, j)
      do i = j + 1, n
        factor = equations(j, i) * equations(j, j)
        equations(j + 1:n, i) = equations(j + 1:n, i) - factor * equations(j + 1:n, j)
        x(i) = x(i) - factor * x(j)
      end do
    end do
    do j = n, 1, -1
      x(j) = (x(j) - dot_product(equations(j + 1:n, j), x(j + 1:n))) * equations(j, j)
    end do
    solved = .true.
  end subroutine solve

end module critplane_linear
